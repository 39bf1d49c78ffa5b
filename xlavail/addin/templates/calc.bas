' $mark "xlavail addin install" replaces this module, and "xlavail addin uninstall" removes it.
'
' These are Basic functions, not a UNO add-in, because Calc hands an add-in a 0 for a blank cell, and neither reads nor
' writes an add-in's bare names in an .xlsx. xlavail/addin/wire.py describes the bytes.
Option Explicit

Global XlavailLine As Object
Global XlavailBuffer As Object
Global XlavailWriter As Object
Global XlavailReader As Object
Global XlavailFailedAt As Double

Private Function XlavailCall(functionName, arguments)
    Dim result, attempts As Integer
    ' A worker that has gone since the last call is replaced. After a new one fails, the next cells do not wait too.
    attempts = IIf(IsNull(XlavailLine), 1, 2)
    If Abs(CDbl(Now) - XlavailFailedAt) * 86400 > 5 Then
        Do While attempts > 0
            If XlavailExchange(functionName, arguments, result) Then
                XlavailCall = result
                Exit Function
            End If
            XlavailLine = Nothing
            attempts = attempts - 1
        Loop
        XlavailFailedAt = CDbl(Now)
    End If
    If functionName = "XLAVAIL_WHY" Then
        XlavailCall = "Python did not start, or gave no answer in time. In a terminal, run: xlavail addin doctor"
    Else
        XlavailNewStreams
        XlavailWriter.writeLong(2146959360) ' these two halves make the NaN that Calc shows as #N/A
        XlavailWriter.writeLong(32767)
        XlavailCall = XlavailReader.readDouble()
    End If
End Function

Private Function XlavailExchange(functionName, arguments, result) As Boolean
    Dim given As Long, position As Long
    On Error GoTo failed
    If IsNull(XlavailLine) Then
        If Not XlavailConnect() Then Exit Function
    End If
    For position = 0 To UBound(arguments)
        If VarType(arguments(position)) <> 10 Then given = position + 1 ' 10 is an argument left off the end
    Next
    XlavailPut functionName
    XlavailPut given
    For position = 0 To given - 1
        XlavailPut arguments(position)
    Next
    XlavailSend
    If Not XlavailReceive(4) Then Exit Function
    If Not XlavailReceive(XlavailReader.readLong()) Then Exit Function
    result = XlavailGet()
    XlavailExchange = True
failed:
End Function

Private Function XlavailConnect() As Boolean
    Dim addressFile, address, text As String, channel As Integer
    addressFile = CreateUnoService("com.sun.star.io.TempFile") ' private to this user, and removed with the variable
    Shell($python, 0, $options & " """ & addressFile.ResourceName & """", True)
    channel = FreeFile
    Open addressFile.Uri For Input Shared As #channel
    If Not EOF(channel) Then Line Input #channel, text
    Close #channel
    If text = "" Then Exit Function
    address = Split(text, " ")
    XlavailNewStreams
    XlavailPut address(1)
    XlavailLine = CreateUnoService("com.sun.star.connection.Connector").connect( _
        "socket,host=127.0.0.1,tcpNoDelay=1,port=" & address(0))
    XlavailSend
    If XlavailReceive(1) Then XlavailConnect = (XlavailReader.readByte() = 1)
End Function

Private Sub XlavailNewStreams
    XlavailBuffer = CreateUnoService("com.sun.star.io.Pipe")
    XlavailWriter = CreateUnoService("com.sun.star.io.DataOutputStream")
    XlavailReader = CreateUnoService("com.sun.star.io.DataInputStream")
    XlavailWriter.setOutputStream(XlavailBuffer)
    XlavailReader.setInputStream(XlavailBuffer)
End Sub

Private Sub XlavailSend
    Dim bytes()
    XlavailBuffer.readBytes(bytes, XlavailBuffer.available())
    XlavailLine.write(bytes)
End Sub

Private Function XlavailReceive(size As Long) As Boolean
    Dim bytes(), received As Long
    received = XlavailLine.read(bytes, size)
    XlavailBuffer.writeBytes(bytes)
    XlavailReceive = (received = size)
End Function

Private Sub XlavailPut(value)
    Dim row As Long, column As Long
    If IsArray(value) Then
        XlavailWriter.writeByte(3)
        XlavailWriter.writeLong(UBound(value, 1) - LBound(value, 1) + 1)
        XlavailWriter.writeLong(UBound(value, 2) - LBound(value, 2) + 1)
        For row = LBound(value, 1) To UBound(value, 1)
            For column = LBound(value, 2) To UBound(value, 2)
                XlavailPut value(row, column)
            Next
        Next
    ElseIf IsEmpty(value) Then
        XlavailWriter.writeByte(0)
    ElseIf VarType(value) = 8 Then
        XlavailWriter.writeByte(2)
        XlavailWriter.writeUTF(value)
    Else
        XlavailWriter.writeByte(1)
        XlavailWriter.writeDouble(value)
    End If
End Sub

Private Function XlavailGet()
    Dim rows As Long, columns As Long, row As Long, column As Long
    Select Case XlavailReader.readByte()
    Case 0
        XlavailGet = ""
    Case 1
        XlavailGet = XlavailReader.readDouble()
    Case 2
        XlavailGet = XlavailReader.readUTF()
    Case 3
        rows = XlavailReader.readLong()
        columns = XlavailReader.readLong()
        Dim table(1 To rows, 1 To columns)
        For row = 1 To rows
            For column = 1 To columns
                table(row, column) = XlavailGet()
            Next
        Next
        XlavailGet = table
    End Select
End Function

' Basic drops surplus arguments without a word, so each function takes one more than it should, for Python to refuse.
$functions
