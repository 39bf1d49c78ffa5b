' $mark Cells can call only the Standard library, so the extension lends it the functions
' while LibreOffice runs. A module that is there already, from "xlavail addin install" say, is left alone.
Const LOAN = "' On loan from the extension."

Sub Lend
    Dim source As String
    TakeBack
    GlobalScope.BasicLibraries.loadLibrary("xlavail_extension")
    source = LOAN & Chr(10) & GlobalScope.BasicLibraries.getByName("xlavail_extension").getByName("$module")
    If Not StandardLibrary().hasByName("$module") Then StandardLibrary().insertByName("$module", source)
End Sub

Sub TakeBack
    If Not StandardLibrary().hasByName("$module") Then Exit Sub
    If InStr(StandardLibrary().getByName("$module"), LOAN) = 1 Then StandardLibrary().removeByName("$module")
End Sub

Private Function StandardLibrary()
    GlobalScope.BasicLibraries.loadLibrary("Standard")
    StandardLibrary = GlobalScope.BasicLibraries.getByName("Standard")
End Function
