' $mark "xlavail addin install" replaces this add-in.
'
' It reaches Python through the DLL and the COM server of xlwings, but has none of xlwings' settings: no workbook, and
' no file beside one, has a say in what is run.
'
$notice
Option Explicit

#If Win64 Then
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "$name64" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "$name32" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private XlavailServer As Object
Private XlavailFailure As String
Private XlavailFailedAt As Date

Private Function XlavailCall(ByVal functionName As String, ByVal arguments As Variant) As Variant
    Dim result As Variant, attempts As Long
    ' A server that has gone since the last call is replaced. After a new one fails, the next cells do not wait too.
    attempts = IIf(XlavailServer Is Nothing, 1, 2)
    If Abs(Now - XlavailFailedAt) * 86400 > 5 Then
        Do While attempts > 0
            If XlavailExchange(functionName, arguments, result) Then
                XlavailCall = XlavailWithErrors(result)
                Exit Function
            End If
            Set XlavailServer = Nothing
            attempts = attempts - 1
        Loop
        XlavailFailedAt = Now
    End If
    If functionName = "XLAVAIL_WHY" Then
        XlavailCall = "Python gave no answer. In a terminal, run: xlavail addin doctor. The cause: " & XlavailFailure
    Else
        XlavailCall = CVErr(2042)
    End If
End Function

Private Function XlavailExchange(ByVal functionName As String, arguments As Variant, result As Variant) As Boolean
    On Error GoTo failed
    If XlavailServer Is Nothing Then XlavailConnect
    result = XlavailServer.CallUDF("xlavail.udfs", functionName, (arguments))
    XlavailExchange = True
    Exit Function
failed:
    XlavailFailure = Err.Description
End Function

Private Sub XlavailConnect()
    Dim dllPath As String, commandLine As String, server As Variant
#If Win64 Then
    dllPath = $path64
#Else
    dllPath = $path32
#End If
    commandLine = $command
    ' By its full path first, or Windows would look for it in the current folder.
    If LoadLibraryW(StrPtr(dllPath)) = 0 Then Err.Raise 1000, , "Cannot load " & dllPath
    If XLPyDLLActivateAuto(server, commandLine, 1) <> 0 Then Err.Raise 1000, , server
    Set XlavailServer = server
End Sub

' Values cross to Python in one piece; a Range would be read back over COM.
Private Function XlavailValues(Optional given As Variant) As Variant
    If Not IsObject(given) Then
        XlavailValues = given
    ElseIf given.Areas.Count > 1 Then
        XlavailValues = CVErr(2015) ' Value2 would give the first area alone
    Else
        XlavailValues = given.Value2
    End If
End Function

Private Function XlavailWithErrors(result As Variant) As Variant
    Dim row As Long, column As Long
    If Not IsArray(result) Then
        XlavailWithErrors = XlavailCell(result)
        Exit Function
    End If
    If XlavailIsTable(result) Then
        For row = LBound(result, 1) To UBound(result, 1)
            For column = LBound(result, 2) To UBound(result, 2)
                result(row, column) = XlavailCell(result(row, column))
            Next
        Next
    Else ' xlwings flattens a single row, and Excel spills a flat array as a row
        For column = LBound(result) To UBound(result)
            result(column) = XlavailCell(result(column))
        Next
    End If
    XlavailWithErrors = result
End Function

Private Function XlavailIsTable(result As Variant) As Boolean
    On Error GoTo flat
    XlavailIsTable = UBound(result, 2) >= LBound(result, 2)
flat:
End Function

Private Function XlavailCell(ByVal shown As Variant) As Variant
    XlavailCell = shown
    If VarType(shown) <> vbString Then Exit Function
    Select Case shown
$errors
    End Select
End Function

' Excel refuses to describe the functions of a hidden workbook, so the add-in shows itself for a moment.
Public Sub XlavailDescribeAll(Optional ByVal hiddenFromMacroList As Boolean)
    Dim wasUpdating As Boolean
    On Error Resume Next ' the functions work without their descriptions
    wasUpdating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
$describe_all
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = wasUpdating
End Sub

Private Sub XlavailDescribe(ByVal functionName As String, ByVal group As String, ByVal summary As String, helps() As String)
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, Description:=summary, _
        Category:=group, ArgumentDescriptions:=helps
End Sub

$functions
