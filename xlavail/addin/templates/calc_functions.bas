' $mark "xlavail addin install" replaces this module, and "xlavail addin uninstall" removes it.
'
' These are Basic functions, not a UNO add-in, because Calc hands an add-in a 0 for a blank cell, and neither reads nor
' writes an add-in's bare names in an .xlsx. xlavail/addin/wire.py describes the bytes.
'
' A cell can call any Function, even a private one, so all that has an effect is a Sub.
Option Explicit

' A connection to one Python process. The cells share one, and each press of a button has its own.
Type XlavailLink
    Socket As Object
    Buffer As Object
    Writer As Object
    Reader As Object
End Type

Global XlavailCellLink
Global XlavailFailedAt As Double
Global XlavailCancels As Long
Global XlavailLatest As Object ' a button's window

Private Function XlavailCall(functionName, arguments)
    Dim result, attempts As Integer, isDone As Boolean, began As Double, streams
    ' Otherwise Basic lets windows repaint between any two statements. A cell that is then calculated would put its
    ' request in the middle of this one, and either could get a wrong answer or none.
    EnableReschedule False
    ' A worker that has gone since the last call is replaced.
    attempts = IIf(IsEmpty(XlavailCellLink), 1, 2)
    began = CDbl(Now)
    If Abs(began - XlavailFailedAt) * 86400 <= 5 Then attempts = 0
    Do While attempts > 0
        If IsEmpty(XlavailCellLink) Then XlavailConnect XlavailCellLink, False
        If IsEmpty(XlavailCellLink) Then
            XlavailFailedAt = CDbl(Now) ' the next cells do not wait for it too
            Exit Do
        End If
        XlavailExchange XlavailCellLink, functionName, arguments, result, isDone
        If isDone Then
            XlavailCall = result
            Exit Function
        End If
        XlavailCellLink = Empty
        attempts = attempts - 1
        If (CDbl(Now) - began) * 86400 > 30 Then XlavailFailedAt = CDbl(Now) ' nor for calls that take as long
    Loop
    If functionName = "XLAVAIL_WHY" Then
        XlavailCall = "Python did not start, or gave no answer in time. In a terminal, run: xlavail addin doctor"
    Else
        XlavailNewStreams streams
        streams.Writer.writeLong(2146959360) ' these two halves make the NaN that Calc shows as #N/A
        streams.Writer.writeLong(32767)
        XlavailCall = streams.Reader.readDouble()
    End If
End Function

Private Sub XlavailExchange(link, functionName, arguments, result, isDone As Boolean)
    Dim given As Long, position As Long
    isDone = False
    On Error GoTo failed
    For position = 0 To UBound(arguments)
        If VarType(arguments(position)) <> 10 Then given = position + 1 ' 10 is an argument left off the end
    Next
    XlavailWrite link.Writer, functionName
    XlavailWrite link.Writer, given
    For position = 0 To given - 1
        XlavailWrite link.Writer, arguments(position)
    Next
    XlavailSend link
    If Not XlavailReceive(link, 4) Then Exit Sub
    If Not XlavailReceive(link, link.Reader.readLong()) Then Exit Sub
    result = XlavailRead(link.Reader)
    isDone = True
failed:
End Sub

' link stays empty if that fails.
Private Sub XlavailConnect(link, forButtons As Boolean)
    Dim addressFile, address, text As String, channel As Integer, opened
    On Error GoTo failed
    addressFile = CreateUnoService("com.sun.star.io.TempFile") ' private to this user, and removed with the variable
    Shell($python, 0, $options & IIf(forButtons, " buttons", " cells") & " """ & addressFile.ResourceName & """", True)
    channel = FreeFile
    Open addressFile.Uri For Input Shared As #channel
    If Not EOF(channel) Then Line Input #channel, text
    Close #channel
    If text = "" Then Exit Sub
    address = Split(text, " ")
    XlavailNewStreams opened
    XlavailWrite opened.Writer, address(1)
    opened.Socket = CreateUnoService("com.sun.star.connection.Connector").connect( _
        "socket,host=127.0.0.1,tcpNoDelay=1,port=" & address(0))
    XlavailSend opened
    If Not XlavailReceive(opened, 1) Then Exit Sub
    If opened.Reader.readByte() = 1 Then link = opened
failed:
End Sub

Private Sub XlavailNewStreams(link)
    Dim fresh As XlavailLink
    fresh.Buffer = CreateUnoService("com.sun.star.io.Pipe")
    fresh.Writer = CreateUnoService("com.sun.star.io.DataOutputStream")
    fresh.Reader = CreateUnoService("com.sun.star.io.DataInputStream")
    fresh.Writer.setOutputStream(fresh.Buffer)
    fresh.Reader.setInputStream(fresh.Buffer)
    link = fresh
End Sub

Private Sub XlavailSend(link)
    Dim bytes()
    link.Buffer.readBytes(bytes, link.Buffer.available())
    link.Socket.write(bytes)
End Sub

Private Function XlavailReceive(link, size As Long) As Boolean
    Dim bytes(), received As Long
    received = link.Socket.read(bytes, size)
    link.Buffer.writeBytes(bytes)
    XlavailReceive = (received = size)
End Function

Private Sub XlavailWrite(writer, value)
    Dim row As Long, column As Long, last As Long
    If IsArray(value) Then
        last = XlavailLastFilledRow(value)
        writer.writeByte(3)
        writer.writeLong(UBound(value, 1) - LBound(value, 1) + 1)
        writer.writeLong(UBound(value, 2) - LBound(value, 2) + 1)
        For row = LBound(value, 1) To last
            For column = LBound(value, 2) To UBound(value, 2)
                XlavailWrite writer, value(row, column)
            Next
        Next
        If last < UBound(value, 1) Then writer.writeByte(4)
    ElseIf IsEmpty(value) Then
        writer.writeByte(0)
    ElseIf VarType(value) = 8 Then
        writer.writeByte(2)
        writer.writeUTF(value)
    Else
        writer.writeByte(1)
        writer.writeDouble(value)
    End If
End Sub

Private Function XlavailLastFilledRow(table) As Long
    Dim row As Long, column As Long, last As Long
    last = LBound(table, 1) - 1
    For column = LBound(table, 2) To UBound(table, 2)
        For row = UBound(table, 1) To last + 1 Step -1
            If Not IsEmpty(table(row, column)) Then Exit For
        Next
        last = row
    Next
    XlavailLastFilledRow = last
End Function

Private Function XlavailRead(reader)
    Dim rows As Long, columns As Long, row As Long, column As Long
    Select Case reader.readByte()
    Case 0
        XlavailRead = ""
    Case 1
        XlavailRead = reader.readDouble()
    Case 2
        XlavailRead = reader.readUTF()
    Case 3
        rows = reader.readLong()
        columns = reader.readLong()
        Dim table(1 To rows, 1 To columns)
        For row = 1 To rows
            For column = 1 To columns
                table(row, column) = XlavailRead(reader)
            Next
        Next
        XlavailRead = table
    End Select
End Function

$buttons
' Basic drops surplus arguments without a word, so each function takes one more than it should, for Python to refuse.
$functions
